# Says what is running, and gives back its input.
require "json"

begin
  require "active_support/version"
rescue LoadError
  # Ruby without Rails.
end

input = JSON.parse($stdin.read)
raise ArgumentError, "asked to fail" if input == "fail"

puts JSON.generate({ ruby: RUBY_VERSION, rails: defined?(ActiveSupport) && ActiveSupport::VERSION::STRING, input: input })

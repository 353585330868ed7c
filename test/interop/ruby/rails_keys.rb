# The key and the version that ActiveSupport::Cache makes of each given key.
require "json"
require "active_support/all"

cache = ActiveSupport::Cache::Store.new
spelt = JSON.parse($stdin.read).map { |key| [cache.send(:normalize_key, key, {}), cache.send(:normalize_version, key, {})] }
puts JSON.generate(spelt)

# Takes [path, rewritten payload] pairs, and prints the paths whose two values differ.
require "json"
require "rdoc"
require_relative "marshal_same"

$ignore_modules = true # RDoc extends nothing, and asking makes a class for each object.

differing = JSON.parse($stdin.read).reject do |path, rewritten|
  same?(Marshal.load(File.binread(path)), Marshal.load(rewritten.unpack1("m")))
end
puts JSON.generate(differing.map(&:first))

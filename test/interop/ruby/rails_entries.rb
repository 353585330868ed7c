# Reads and writes cache entries through the real ActiveSupport::Cache::Store, in each format of Rails 7.0 and later.
require "bigdecimal"
require "json"
require "active_support"
require "active_support/cache"
require "active_support/time"
require "active_support/hash_with_indifferent_access"
require_relative "marshal_same"

# Keeps one payload, as the bytes that Redis would be given.
class PayloadStore < ActiveSupport::Cache::Store
  attr_accessor :payload

  private

  def read_entry(_key, **) = deserialize_entry(payload)
  def write_entry(_key, entry, **options) = self.payload = serialize_entry(entry, **options)
  def delete_entry(_key, **) = self.payload = nil
end

results = JSON.parse($stdin.read).map do |given|
  ActiveSupport::Cache.format_version = given["format"].to_f
  cache = PayloadStore.new(compress_threshold: given["threshold"])
  value = Marshal.load([given["value"]].pack("H*"))
  cache.payload = [given["payload"]].pack("H*")
  entry = cache.send(:read_entry, "key")
  read = {
    hit: cache.exist?("key", version: given["version"]) && same?(cache.read("key", version: given["version"]), value),
    hitAsOtherVersion: cache.exist?("key", version: "another"),
    expiresAt: entry.expires_at,
    version: entry.version,
  }
  cache.write("key", value, version: given["version"], expires_at: given["expiresAt"] && Time.at(given["expiresAt"]))
  { read: read, theirs: cache.payload.unpack1("H*") }
end
puts JSON.generate(results)

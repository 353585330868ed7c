# Reads and writes a store through the real ActiveSupport::Cache.
require "json"
require "set"
require "active_support/all"

ActiveSupport::Digest.hash_digest_class = Digest::SHA1 # as `load_defaults 6.1` sets it
request = JSON.parse($stdin.read)
place = request["place"]
cache =
  case request["store"]
  when "redis" then ActiveSupport::Cache.lookup_store(:redis_cache_store, url: "redis://#{place}", namespace: "app")
  when "memcached" then ActiveSupport::Cache.lookup_store(:mem_cache_store, place, namespace: "app")
  when "files" then ActiveSupport::Cache.lookup_store(:file_store, place, namespace: "app")
  end

values = [
  { id: 7, tags: Set["a"], at: Time.at(1_700_000_000, 5, :nsec, in: "+05:30"), price: BigDecimal("19.99") },
  nil,
  "\xff\x00\x80".b,
  "long é " * 500,
  Array.new(300) { |i| { "id" => i } },
  2**70,
]
keys = request["keys"]
results = keys.zip(values).map do |key, value|
  cache.write(["ruby", key], value, version: "v1", expires_in: 600)
  cache.exist?(["node", key], version: "v1") && cache.read(["node", key], version: "v1") == value && !cache.exist?(["node", key], version: "v2")
end
cache.write("ruby count", 5, raw: true)
puts JSON.generate(results: results, count: cache.read("node count", raw: true), expired: cache.read("node brief"))

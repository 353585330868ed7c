# Makes each of a list of calls on the real ActiveSupport::Cache, and prints their results.
require "json"
require "active_support/all"

ActiveSupport::Digest.hash_digest_class = Digest::SHA1 # as `load_defaults 6.1` sets it
request = JSON.parse($stdin.read)
place = request["place"]
cache =
  case request["store"]
  when "redis" then ActiveSupport::Cache.lookup_store(:redis_cache_store, url: "redis://#{place}", namespace: "both")
  when "memcached" then ActiveSupport::Cache.lookup_store(:mem_cache_store, *place.split(","), namespace: "both")
  when "files" then ActiveSupport::Cache.lookup_store(:file_store, place, namespace: "both")
  end

results = request["calls"].map do |name, arguments, options|
  catch(:stop) { cache.public_send(name, *arguments, **options.to_h.symbolize_keys) { throw :stop, "computing" } }
end
puts JSON.generate(results)

# Hands Dalli finished entries as strings, which is what Rails does from 7.0 on.
require "json"
require "dalli"

request = JSON.parse($stdin.read)
client = Dalli::Client.new(request["place"], compress: true, compression_min_size: 4096)
client.set("plain", [request["payload"]].pack("H*"))
client.set("compressed", [request["large"]].pack("H*"))
puts JSON.generate(client.get("from%20node").unpack1("H*"))

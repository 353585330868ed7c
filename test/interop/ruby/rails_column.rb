# Reads and writes a serialized YAML column in SQLite through the real Active Record.
require "json"
require "active_record"

request = JSON.parse($stdin.read)
ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: request["file"])
ActiveRecord::Base.connection.execute("CREATE TABLE IF NOT EXISTS shops (id INTEGER PRIMARY KEY, settings TEXT)")
ActiveRecord::Base.yaml_column_permitted_classes = [Symbol, Time, BigDecimal, ActiveSupport::HashWithIndifferentAccess]

class Shop < ActiveRecord::Base
  serialize :settings, Hash
end

settings = { theme: :dark, open: "off", since: Time.utc(2024, 2, 29), fee: BigDecimal("0.5"), logo: "\xff\x00\x80".b, more: { "a" => 1 }.with_indifferent_access }
Shop.create!([{ settings: settings }, { settings: {} }]) if Shop.none?
puts JSON.generate(Shop.order(:id).map { |shop| shop.settings == settings ? "same" : shop.settings })

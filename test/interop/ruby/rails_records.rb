# Marshals and loads models with the real Active Record: 6.1 on SQLite, or 8.0 on an adapter with no database.
require "json"
require "wasmify/rails/shim" if RUBY_PLATFORM.include?("wasm")
require "active_record"
require "active_support/time"

MODERN = ActiveRecord::VERSION::MAJOR >= 8
if MODERN
  require "active_record/connection_adapters/nulldb_adapter"
  ActiveRecord::ConnectionAdapters.register("nulldb", "ActiveRecord::ConnectionAdapters::NullDBAdapter", "active_record/connection_adapters/nulldb_adapter")
end
ActiveRecord::Base.establish_connection(MODERN ? { adapter: "nulldb" } : { adapter: "sqlite3", database: ":memory:" })
connection = ActiveRecord::Base.connection
connection.create_table(:stores) { |t| t.string :name }
connection.create_table(:products) do |t|
  t.integer :store_id
  t.string :title
  t.boolean :open
  t.decimal :price, precision: 20, scale: 4
  t.float :weight
  t.date :made_on
  t.datetime :sold_at, precision: 6
  t.time :opens_at
  t.binary :logo
  t.integer :status
  t.json :details
end

class Store < ActiveRecord::Base
  has_many :products, inverse_of: :store
end

class Product < ActiveRecord::Base
  belongs_to :store, inverse_of: :products
  MODERN ? enum(:status, %i[draft sold]) : enum(status: %i[draft sold])
  # The adapter with no database lacks this type.
  attribute :details, ActiveRecord::Type::Json.new
end

def hex(value) = Marshal.dump(value).unpack1("H*")

def use_layout(layout)
  ActiveRecord::Marshalling.format_version = layout if MODERN
end

# A model as a query makes it, from a row of the database's raw values.
def product(row) = Product.instantiate(row.merge("logo" => [row["logo"]].pack("H*")))

def store_of(rows)
  Store.instantiate("id" => 1, "name" => "Snowdevil").tap do |store|
    store.association(:products).target = rows.map { product(_1) }
    store.products.each { _1.association(:store).target = store }
  end
end

def relations(rows)
  return { loaded: Product.all.tap { _1.send(:load_records, rows.map { |row| product(row) }) }, unloaded: Product.all } if MODERN

  Store.create!(id: 1)
  rows.each { Product.create!(id: _1["id"], store_id: 1) }
  { loaded: Product.where(store_id: 1).load, scoped: Store.first.products.where(open: nil).load, unloaded: Product.all }
end

request = JSON.parse($stdin.read)
result =
  if request["do"] == "dump"
    rows = request["rows"]
    use_layout(6.1)
    dumps = {
      unread: hex(store_of(rows)),
      read: hex(store_of(rows).tap { _1.products.each(&:attributes) }),
      remembering: hex(product(rows[0]).tap { _1.instance_variable_set(:@rank, 3) }),
      building: hex(Store.instantiate("id" => 1).tap { _1.products.build }),
      saved: hex(MODERN ? Store.new.tap(&:valid?) : Store.create!(id: 9).tap { _1.update!(name: "a") }),
      relations: relations(rows).merge(proxy: store_of(rows).products).transform_values { hex(_1) },
    }
    use_layout(7.1)
    dumps.merge(layout71: hex(store_of(rows)), relation71: hex(store_of(rows).products))
  else
    use_layout(7.1)
    expected = request["rows"].map { product(_1).attributes }
    request["payloads"].map do |payload|
      store = Marshal.load([payload].pack("H*"))
      store.products.map(&:attributes) == expected && store.products.all? { _1.store.equal?(store) && _1.persisted? }
    end
  end
puts JSON.generate(result)

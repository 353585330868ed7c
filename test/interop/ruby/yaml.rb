# For each YAML text: what Psych reads, in the fixtures' notation, and how Psych writes that value.
require "bigdecimal"
require "date"
require "json"
require "set"
require "yaml"
require "active_support"
require "active_support/time"
require "active_support/hash_with_indifferent_access"
require "active_record"
require "action_controller"
require "action_controller/metal/strong_parameters"

ENV["TZ"] = "UTC"

MyStruct = Struct.new(:foo, :bar)
Point = Struct.new(:x, :y)
module Shop
  Money = Struct.new(:cents, :currency)
  Line = Struct.new(:sku, :price, :tags, :added_at)
end
class Klass; end
class Größe; end
class MyString < String; end
class MyArray < Array; end
class MyHash < Hash; end

def pairs(hash) = hash.map { |key, value| [notation(key), notation(value)] }

def notation(value)
  case value
  when nil, true, false then value
  when Integer then value.abs < 2**53 ? value : { "$int" => value.to_s }
  when Float then { "$float" => value.to_s }
  when BigDecimal then { "$decimal" => value.to_s }
  when Symbol then { "$sym" => value.to_s }
  when String then value.encoding == Encoding::BINARY ? { "$bin" => value.unpack1("H*") } : String.new(value)
  when Array then value.map { notation(_1) }
  when ActiveSupport::HashWithIndifferentAccess then { "$indifferent" => pairs(value) }
  when Hash then { "$hash" => pairs(value) }
  when Set then { "$set" => notation(value.to_a) }
  when ActiveSupport::TimeWithZone
    { "$timeWithZone" => [value.to_i, value.nsec, value.utc_offset, value.time_zone.name] }
  when Time then { "$time" => [value.to_i, value.nsec, value.utc_offset] }
  when DateTime
    { "$dateTime" => [value.strftime("%s").to_i, (value.sec_fraction * 10**9).to_i, (value.offset * 86_400).to_i] }
  when Date then { "$date" => [value.year, value.month, value.day] }
  when Rational then { "$rational" => notation([value.numerator, value.denominator]) }
  when Complex then { "$complex" => notation(value.rect) }
  when Range then { "$range" => notation([value.begin, value.end, value.exclude_end?]) }
  when Regexp then { "$regexp" => [value.source, value.options] }
  when Struct then { "$struct" => [value.class.name, value.each_pair.map { [_1, notation(_2)] }] }
  else
    fields = value.instance_variables.map { [_1[1..], notation(value.instance_variable_get(_1))] }
    { "$object" => [value.class.name, fields] }
  end
end

# Not folded, folded as usual, and folded narrowly.
def dumps(value)
  [-1, 80, 12].map { Psych.dump(value, line_width: _1) }
rescue ArgumentError
  [] # Psych cannot write a string such as "0b_".
end

def read(text)
  value = Psych.unsafe_load(text, fallback: nil)
  { value: notation(value), dumps: dumps(value) }
rescue StandardError, SystemStackError => error
  { error: error.class.name }
end

def with_variable(object) = object.tap { _1.instance_variable_set(:@note, [1]) }

# Values that the notation cannot spell.
def samples
  shared = [1]
  moment = Time.utc(2024, 1, 2).in_time_zone("Asia/Tokyo")
  {
    "shared lists" => { "a" => shared, "b" => [shared, { shared => shared }] },
    "a list that holds itself" => [].tap { _1 << _1 },
    "a hash that holds itself" => { a: 1 }.tap { _1[:self] = _1 },
    "an object that holds itself" => Klass.new.tap { _1.instance_variable_set(:@self, _1) },
    "a struct that holds itself" => Point.new(1).tap { _1.y = [_1] },
    "a plain object" => with_variable(Object.new),
    "a class name that is not ASCII" => with_variable(Größe.new),
    "subclasses" => [MyString.new("12"), MyArray[1], MyHash[a: 1], MyArray[], MyHash[]],
    "subclasses with variables" => [MyString.new("s"), MyArray[1], MyHash[a: 1]].map { with_variable(_1) },
    "a set with a variable" => with_variable(Set[1]),
    "an anonymous struct" => Struct.new(:a).new(1),
    "constants" => [String, Kernel, Encoding::Shift_JIS],
    "an exception" => with_variable(ArgumentError.new("no: way")).tap { _1.set_backtrace(["a.rb:1"]) },
    "regexps" => [/\A\h+\z/x, /é/i, /^a: b$/m, /a/n],
    "an ordered map" => Psych::Omap["b", 1, "a", 2],
    "Psych's set" => Psych::Set["a", nil],
    "a duration" => 90.minutes,
    "a time zone" => moment.time_zone,
    "times that share a zone" => [moment, moment + 1],
    "parameters" => ActionController::Parameters.new(a: 1, b: { c: [2] }).permit!,
    "indifferent access with an integer key" => { 1 => 2, "a" => 3 }.with_indifferent_access,
    "the value of a time column" => ActiveRecord::Type::Time.new.serialize("10:11:12"),
    "a complex of fractions" => Complex(1/2r, -3/4r),
  }
end

def safely(text, names)
  Psych.safe_load(text, permitted_classes: names)
  nil
rescue Psych::DisallowedClass => error
  error.message[/\S+\z/]
end

request = JSON.parse($stdin.read)
reply =
  case request["task"]
  when "read" then request["texts"].map { read(_1) }
  when "samples" then samples.transform_values { Psych.dump(_1) }
  when "rewrite" then request["texts"].map { Psych.dump(Psych.unsafe_load(_1)) }
  when "streams" then request["texts"].map { notation(Psych.load_stream(_1)) }
  when "refusals" then request["cases"].map { safely(*_1) }
  end
puts JSON.generate(reply, max_nesting: false)

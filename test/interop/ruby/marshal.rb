# Answers one request of marshal.test.ts. Payloads are hex.
require "bigdecimal"
require "json"
require "ostruct"
require "stringio"
require "active_support/all"
require_relative "marshal_same"
require_relative "value_from"

class Klass; end
module Outer
  class Inner; end
  module Mixin; end
end
module Shop
  Money = Struct.new(:cents, :currency)
  Line = Struct.new(:sku, :price, :tags, :added_at)
end
module Other; end
Point = Struct.new(:x, :y)
MyStruct = Struct.new(:foo, :bar)
class Bag < Hash; end
class List < Array; end
class Name < String; end
class Pattern < Regexp; end
class Moment < Time; end
class Span < Range; end
class Club < Set; end
class Größe; end

class Dumped
  def initialize(data = "raw\xFF".b) = @data = data
  def _dump(_) = @data
  def self._load(data) = new(data)
end

class Marshalled
  def initialize(data = nil) = @data = data
  def marshal_dump = @data
  def marshal_load(data) = @data = data
end

def with(value, **variables) = value.tap { variables.each { |name, it| value.instance_variable_set("@#{name}", it) } }
def raised(&block) = (block.call rescue $!)
def load_hex(hex) = Marshal.load([hex].pack("H*"))
def dump_hex(value) = Marshal.dump(value).unpack1("H*")

def times
  ENV["TZ"] = "Europe/Paris"
  [
    Time.at(1_700_000_000), Time.at(1_700_000_000.1), Time.at(-0.3).utc, Time.at(1e-300), Time.at(0, in: "+00:00"),
    Time.at(Rational(1, 3), in: "-09:30"), Time.at(0, in: Rational(1, 2)), with(Time.at(0).utc, note: [1], year: 7),
    *[-200_000, -5, 0, 99, 100, 1644, 1899, 1900, 67_435, 67_436, 200_000].map { Time.utc(_1, 3, 1, 2, 3, 4) },
    Moment.at(5).utc, Time.at(1_700_000_000.1).in_time_zone("Kathmandu"), Time.utc(1850).in_time_zone("Tokyo"),
    Date.new(1500, 1, 1, Date::GREGORIAN), Date.new(2000, 1, 1, Date::GREGORIAN), Date.new(2000, 1, 1, Date::JULIAN),
    Date.new(1_000_000, 1, 1), Date.new(-5000, 1, 1), Date.new(2000, 1, 1) + Rational(1, 2),
    DateTime.new(2000, 1, 1, 1, 1, Rational(1, 3), "+05:45"), DateTime.new(1200, 1, 1, 23, 0, 0, "-03:00"),
  ]
end

def edge_cases
  latin = "é".encode("ISO-8859-1")
  error = raised { raise with(RuntimeError.new("boom"), mesg: 1, bt: 2) }
  [
    "\xFF".b.to_sym, "é".b.to_sym, [latin.to_sym, latin, latin.to_sym], [:é, :é, "é"], [Größe.new, Größe.new],
    "\xFF".dup.force_encoding("US-ASCII"), "a\xFF", "\x81".dup.force_encoding("Shift_JIS"), "a".encode("UTF-32BE"),
    /é/, /\xff/n, /a/n, /a/u, /a/e, /\u00e9/, %r{a/b}, /^a$/m, /\A\h+\z/, Regexp.new(latin), Pattern.new("a", 1),
    Hash.ruby2_keywords_hash({ a: 1 }), Bag.new(3).compare_by_identity, Hash.new { nil }.tap { _1.default = [1] },
    {}.compare_by_identity.tap { _1[+"a"] = 1; _1[+"a"] = 2 }, { 1 => :a, 1.0 => :b }, { 0.0 / 0 => 1, 0.0 / 0 => 2 },
    { "é" => 1, latin => 2, "é".b => 3 }, { "b" => 1, "2" => 2, "1" => 3, 4 => 4 }, { b: 1, "2": 2, "1": 3 },
    { 1 => 2, "a" => 3 }.with_indifferent_access, { "b" => 1, "1" => 2 }.with_indifferent_access,
    ActiveSupport::HashWithIndifferentAccess.new(5), Set[1].compare_by_identity, Club[1], with(Set["2", "1"], note: 1),
    [1].extend(Outer::Mixin).extend(Other), (+"a").extend(Other), with(Point.new(1, 2), z: 3).extend(Other),
    with(List[1], note: :a), with(Bag[a: 1], note: 1), with("é".b, note: 1), with(Name.new(latin), note: 1),
    Span.new(1, 2), (nil..), (1.0...2.5), "a".html_safe, 1.day, OpenStruct.new(a: [1]), error,
    raised { Integer("x") }, raised { {}.fetch(:a) }, Dumped.new(with(+"é", note: [1])), Dumped.new("a".encode("US-ASCII")),
    Complex(Rational(1, 2), 2.0), Rational(2**200 + 1, 3**100), 2**5000, -(2**64), Comparable, Kernel,
  ]
end

def cycles
  tie = ->(value, &knot) { value.tap(&knot) }
  [
    tie.({}) { _1["a"] = _1 }, tie.({}) { _1["a"] = [_1]; _1[1] = 2 }, tie.({}) { _1[:a] = _1; _1["b"] = _1 },
    tie.({}) { _1.default = _1 }, tie.({}.compare_by_identity) { _1[_1] = _1 }, tie.(Bag.new) { _1[1] = _1 },
    tie.(List.new) { _1 << _1 }, tie.(Set.new) { _1 << with(Klass.new, set: _1) }, tie.(Point.new) { _1.x = _1 },
    tie.(+"s") { with(_1, me: _1) }, tie.([]) { with(_1, me: _1) },
    tie.(Marshalled.new) { with(_1, data: { me: _1 }) }, tie.({}.with_indifferent_access) { _1["me"] = _1 },
    tie.(Klass.new) { with(_1, range: (_1..)) }.instance_variable_get(:@range),
  ]
end

def random_value(random, depth, made)
  pick = ->(list) { list.sample(random: random) }
  text = -> { Array.new(random.rand(6)) { pick.(["a", "7", "é", "日", "😀", "\0", "@", "x" * 130]) }.join }
  part = -> { random_value(random, depth + 1, made) }
  some = ->(&block) { random.rand(5).times(&block) }
  fill = ->(value, &block) { made << value; some.call { block.(value) }; value }
  time = -> { Time.at(random.rand(-4e9..8e9).round(random.rand(12)), in: random.rand(-48..56) * 900) }
  leaves = [
    -> { pick.([nil, true, false, Klass, Other, Float::NAN, -Float::INFINITY, -0.0]) }, text, -> { text.().to_sym },
    -> { random.rand(2**random.rand(1..130)) * pick.([1, -1]) }, -> { random.bytes(8).unpack1("D") },
    -> { random.rand(1000) / 10.0**random.rand(-3..6) }, -> { random.bytes(random.rand(5)) },
    -> { text.().encode(pick.(%w[UTF-16LE Shift_JIS ISO-8859-1]), undef: :replace) }, time,
    -> { time.().in_time_zone(pick.(%w[UTC Tokyo Europe/Paris])) }, -> { time.().to_datetime },
    -> { Date.jd(random.rand(5_000_000)) }, -> { BigDecimal("#{random.rand(10**20)}e#{random.rand(-40..40)}") },
    -> { Rational(random.rand(-99..99), random.rand(1..99)) }, -> { Complex(random.rand(9), random.rand) },
    -> { Range.new(0, random.rand(9), pick.([true, false])) }, -> { Dumped.new(text.()) }, -> { pick.(made) },
  ]
  return pick.(leaves).() if depth > 3 || random.rand(5) < depth + 1

  key = pick.([text, -> { text.().to_sym }, -> { pick.(leaves[0..5]).() }])
  pick.([
    -> { fill.(pick.([[], List.new])) { _1 << part.() } },
    -> { fill.(pick.([{}, {}, Bag.new, Hash.new(0)])) { _1[key.()] = part.() } },
    -> { fill.(Set.new) { _1 << key.() } },
    -> { fill.(Point.new) { _1[random.rand(2)] = part.() } },
    -> { fill.(Marshalled.new) { with(_1, data: [part.()]) } },
    -> { fill.(pick.([Klass.new, Klass.new.extend(Other), [], +"s"])) { with(_1, "v#{random.rand(9)}": part.()) } },
  ]).()
end

request = JSON.parse($stdin.read, max_nesting: false)
$exact = request["exact"]
answer =
  case request.fetch("do")
  when "dump"
    random = Random.new(request["seed"] || 0)
    values = request["seed"] ? Array.new(request["count"]) { random_value(random, 0, []) } : send(request["group"])
    values.map { dump_hex(_1) }
  when "compare"
    request["pairs"].filter_map { |theirs, ours| theirs unless same?(load_hex(theirs), load_hex(ours)) }
  when "check"
    request["pairs"].map do |notation, ours|
      value = value_from(notation)
      { same: same?(value, load_hex(ours)), theirs: dump_hex(value) }
    end
  when "relay"
    input = StringIO.new([request["stream"]].pack("H*"))
    output = StringIO.new("".b)
    Marshal.dump(Marshal.load(input), output) until input.eof?
    output.string.unpack1("H*")
  end
puts JSON.generate(answer)

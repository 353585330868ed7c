# Answers one request of ruby40.test.ts. A value travels as its Marshal dump, in hex, or as its YAML.
require "json"
require "yaml"
require_relative "marshal_same"
require_relative "value_from"

Point = Data.define(:x, :y)
Maß = Data.define(:größe, :単位)
Paar = Struct.new(:über, :unter)
class Café; end
module Élan; end
class Club < Set; end
class Span < Range; end
class Noted < Point
  def initialize(x:, y:)
    @nöte = y
    super
  end
end

def with(value, name, variable) = value.tap { value.instance_variable_set(name, variable) }
def dump_as(format, value) = format == "marshal" ? Marshal.dump(value).unpack1("H*") : YAML.dump(value)
def load_as(format, text) = format == "marshal" ? Marshal.load([text].pack("H*")) : YAML.unsafe_load(text)

def random_value(random, format, depth, made)
  pick = ->(list) { list.sample(random: random) }
  text = -> { Array.new(random.rand(5)) { pick.(["a", "7", "09", "-", " ", "é", "日", "😀", "/", "\n"]) }.join }
  word = -> { pick.(%w[a größe 単位 Ünit]) + random.rand(3).to_s }
  part = -> { random_value(random, format, depth + 1, made) }
  keep = ->(value) { value.tap { made << value } }
  fill = ->(value, &block) { keep.(value).tap { random.rand(4).times { block.(value) } } }
  key = -> { pick.([text, -> { word.().to_sym }, -> { random.rand(99) }, -> { Point.new(random.rand(9), word.()) }]).() }
  time = -> { Time.at(random.rand(-2e9..8e9).floor, random.rand(10**9), :nsec, in: pick.(%w[UTC +00:00 +05:45 -08:00])) }
  leaves = [
    -> { pick.([nil, true, false, Café, Élan, Set, Float::INFINITY, -0.0, 2.0]) }, text, key, -> { random.rand },
    -> { random.rand(2**random.rand(1..130)) * pick.([1, -1]) }, -> { "\xFF".b + random.bytes(random.rand(4)) },
    -> { keep.(time.()) }, -> { keep.(Date.jd(random.rand(2_400_000..3_000_000))) }, -> { keep.(time.().to_datetime) },
    -> { keep.(Rational(random.rand(-99..99), random.rand(1..99))) }, -> { keep.(Complex(random.rand(9), random.rand)) },
    -> { Range.new(0, random.rand(9), pick.([true, false])) }, -> { keep.(Regexp.new(word.() + "/", random.rand(8))) },
    -> { pick.(made) },
  ]
  # Ruby 4.0.0 cannot load its own Marshal dump of a Data that has instance variables.
  data_classes = format == "yaml" ? [Point, Maß, Noted] : [Point, Maß]
  containers = [
    -> { fill.([]) { _1 << part.() } },
    -> { fill.({}) { _1[key.()] = part.() } },
    -> { fill.(pick.([Set.new, Set.new, Club.new])) { _1 << key.() } },
    -> { keep.(pick.(data_classes).new(part.(), part.())) },
    -> { fill.(Paar.new) { _1[random.rand(2)] = part.() } },
    -> { fill.(Café.new) { with(_1, "@#{word.()}", part.()) } },
  ]
  # Psych leaves these out.
  if format == "marshal"
    leaves << -> { Regexp.new("a".encode(pick.(%w[US-ASCII UTF-8 EUC-JP])), Regexp::FIXEDENCODING) }
    leaves << -> { text.().encode("Shift_JIS", undef: :replace) }
    containers << lambda do
      owner = pick.([Set[key.()], Club[key.()].compare_by_identity, Set.new.extend(Élan), Span.new(1, 2), Date.new(2000)])
      fill.(owner) { with(_1, pick.(["@end", "@hash", "@#{word.()}"]), part.()) }
    end
  end
  pick.(depth > 3 || random.rand(5) < depth + 1 ? leaves : containers).()
end

def reads_alike?(format, theirs, ours)
  same?(load_as(format, theirs), load_as(format, ours))
end

request = JSON.parse($stdin.read, max_nesting: false)
$exact = request["exact"]
answer = %w[marshal yaml].to_h do |format|
  random = Random.new(request["seed"] || 0)
  result =
    case request.fetch("do")
    when "dump" then Array.new(request["count"]) { dump_as(format, random_value(random, format, 0, [])) }
    when "compare" then request[format].reject { reads_alike?(format, *_1) }
    when "check"
      request[format].map do |notation, ours|
        value = value_from(notation)
        { same: same?(value, load_as(format, ours)), theirs: dump_as(format, value) }
      end
    end
  [format, result]
end
puts JSON.generate(answer)

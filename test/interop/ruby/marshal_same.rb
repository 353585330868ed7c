require "set"
require "date"

# Whether two values are the same in every way that Marshal stores. Most classes have no `==` of their own.
def same?(a, b, seen = {}.compare_by_identity)
  return true if a.equal?(b)
  return false unless a.class.equal?(b.class)
  return a.eql?(b) && 1 / a == 1 / b || a.nan? && b.nan? if a.is_a?(Float)
  return a == b if a.is_a?(Integer) || a.is_a?(Symbol) || a.is_a?(Module)
  # Seeing a container again also checks that it is shared alike on both sides.
  return seen[a].equal?(b) if seen.key?(a)

  seen[a] = b unless (a.is_a?(String) && a.instance_variables.empty?) || a.is_a?(Numeric) || a.is_a?(Time)
  same_items?(content(a), content(b), seen)
end

def same_items?(left, right, seen)
  left.size == right.size && left.zip(right).all? { |a, b| same?(a, b, seen) }
end

def content(value)
  return [value.utc, value.time_zone.name, value.utc_offset] if value.respond_to?(:time_zone)

  names = value.instance_variables.sort
  modules = value.frozen? || $ignore_modules ? [] : value.singleton_class.included_modules - value.class.included_modules
  [*state(value), *modules, *names, *names.map { |name| value.instance_variable_get(name) }]
end

def state(value)
  case value
  when String then [value.b.to_sym, value.encoding == Encoding::US_ASCII ? :"UTF-8" : value.encoding.name.to_sym]
  when Array, Struct then value.to_a
  when Hash then [*value.to_a.flatten(1), value.default, value.compare_by_identity?, Hash.ruby2_keywords_hash?(value)]
  when Time then [value.to_r, value.utc_offset, *([value.utc?, value.zone] if $exact)]
  when Date then [value.ajd, value.strftime("%::z"), value.year, value.mon, value.mday, *(value.start if $exact)]
  when Set then [*value, value.compare_by_identity?]
  when Rational then [value.numerator, value.denominator]
  when Complex then value.rect
  when Range then [value.begin, value.end, value.exclude_end?]
  when Regexp then [value.source.b, value.options, value.encoding.name]
  when Exception then [value.message, value.backtrace, value.cause]
  else optional_state(value)
  end
end

# Not every Ruby has these classes.
def optional_state(value)
  return [value.to_s] if defined?(BigDecimal) && value.is_a?(BigDecimal)
  return value.to_h.values if RUBY_VERSION >= "3.2" && value.is_a?(Data)

  defined?(OpenStruct) && value.is_a?(OpenStruct) ? [value.to_h] : []
end

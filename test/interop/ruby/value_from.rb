# Reads the fixtures' notation.
def value_from(notation)
  return notation.map { value_from(_1) } if notation.is_a?(Array)
  return notation unless notation.is_a?(Hash)

  tag, body = notation.first
  time = -> { Time.at(body[0], body[1], :nsec, in: body[2]) }
  case tag
  when "$int" then Integer(body)
  when "$float" then [body].pack("H*").unpack1("G")
  when "$decimal" then BigDecimal(body)
  when "$sym" then body.to_sym
  when "$bin" then [body].pack("H*")
  when "$hash" then value_from(body).to_h
  when "$indifferent" then value_from(body).to_h.with_indifferent_access
  when "$set" then value_from(body).to_set
  when "$time" then time.()
  when "$dateTime" then DateTime.new(1970).new_offset(Rational(body[2], 86_400)) + time.().to_r / 86_400
  when "$timeWithZone" then time.().in_time_zone(body[3])
  when "$struct" then Object.const_get(body[0]).new(*value_from(body[1]))
  when "$object"
    Object.const_get(body[0]).new.tap { |object| value_from(body[1]).each { object.instance_variable_set("@#{_1}", _2) } }
  when "$date" then Date.new(*body)
  end
end

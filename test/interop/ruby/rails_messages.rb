# Reads what Packrail signed or encrypted through the real Rails, and writes the value again. Runs on Rails 6.1 and 8.0.
require "wasmify/rails/shim" if RUBY_PLATFORM.include?("wasm")
require "json"
require "logger"
require "active_support/all"
require "active_support/messages/metadata"
require "active_support/messages/rotation_configuration"
require "action_dispatch"
require "active_record"

REQUEST = JSON.parse($stdin.read)
MODERN = ActiveSupport::VERSION::MAJOR >= 8

def key_generator(settings)
  digest = MODERN ? { hash_digest_class: OpenSSL::Digest.const_get(settings["keyDigest"]) } : {}
  ActiveSupport::KeyGenerator.new(REQUEST["secret"], iterations: 1000, **digest)
end

def message_options(settings)
  name = settings["serializer"]
  serializer = name == "JSON" ? JSON : MODERN ? name.to_sym : Marshal
  { serializer: serializer, digest: settings["digest"], **(settings["urlSafe"] ? { url_safe: true } : {}) }
end

def metadata(settings) = { purpose: settings["purpose"], expires_in: settings["expiresIn"] }

def verifier(settings, payload)
  coder = ActiveSupport::MessageVerifier.new(key_generator(settings).generate_key(settings["salt"]), **message_options(settings))
  value = coder.verified(payload, purpose: settings["purpose"])
  [value, coder.generate(value, **metadata(settings))]
end

def encryptor(settings, payload)
  key = key_generator(settings).generate_key(settings["salt"], ActiveSupport::MessageEncryptor.key_len(settings["cipher"]))
  coder = ActiveSupport::MessageEncryptor.new(key, cipher: settings["cipher"], **message_options(settings))
  value = coder.decrypt_and_verify(payload, purpose: settings["purpose"])
  [value, coder.encrypt_and_sign(value, **metadata(settings))]
end

# Sends one request with this cookie through the middleware, and gives the value of the cookie that comes back.
def through(app, settings, cookie)
  env = Rack::MockRequest.env_for("/", "HTTP_COOKIE" => cookie).merge(
    "action_dispatch.secret_key_base" => REQUEST["secret"],
    "action_dispatch.key_generator" => key_generator(settings),
    "action_dispatch.signed_cookie_salt" => settings.fetch("signedCookieSalt", "signed cookie"),
    "action_dispatch.encrypted_cookie_salt" => settings.fetch("encryptedCookieSalt", "encrypted cookie"),
    "action_dispatch.encrypted_signed_cookie_salt" => settings.fetch("encryptedSignedCookieSalt", "signed encrypted cookie"),
    "action_dispatch.authenticated_encrypted_cookie_salt" => settings.fetch("authenticatedEncryptedCookieSalt", "authenticated encrypted cookie"),
    "action_dispatch.use_authenticated_cookie_encryption" => settings["cipher"] == "aes-256-gcm",
    "action_dispatch.use_cookies_with_metadata" => settings["metadata"],
    "action_dispatch.cookies_serializer" => settings["serializer"].to_sym,
    "action_dispatch.cookies_rotations" => ActiveSupport::Messages::RotationConfiguration.new,
    "action_dispatch.cookies_same_site_protection" => proc { :lax },
  )
  _, headers, = ActionDispatch::Cookies.new(app).call(env)
  Array(headers["Set-Cookie"] || headers["set-cookie"]).first[/=([^;]*)/, 1]
end

def cookie(jar_name, settings, payload)
  value = nil
  app = proc do |env|
    jar = ActionDispatch::Request.new(env).cookie_jar.public_send(jar_name)
    value = jar["note"]
    jar["note"] = { value: value, expires: 1.hour }
    [200, {}, []]
  end
  written = through(app, settings, "note=#{payload}")
  [value, written]
end

def signed(...) = cookie(:signed, ...)
def encrypted(...) = cookie(:encrypted, ...)

def session(settings, payload)
  value = nil
  app = proc do |env|
    value = env["rack.session"].to_hash
    env["rack.session"]["user_id"] = 7
    [200, {}, []]
  end
  written = through(ActionDispatch::Session::CookieStore.new(app, key: "_shop_session"), settings, "_shop_session=#{payload}")
  [value, written]
end

def column(settings, payload)
  encryption = ActiveRecord::Encryption
  encryption.configure(
    primary_key: REQUEST["secret"], deterministic_key: REQUEST["secret"], key_derivation_salt: settings["salt"],
    hash_digest_class: OpenSSL::Digest::SHA256, store_key_references: settings["keyReferences"],
    support_sha1_for_non_deterministic_encryption: false,
  )
  scheme = encryption::Scheme.new(
    deterministic: settings["deterministic"], downcase: settings["downcase"],
    key_provider: settings["dataKey"] && encryption::EnvelopeEncryptionKeyProvider.new,
  )
  cast_type = settings["type"] == "integer" ? ActiveModel::Type::Integer.new : ActiveModel::Type::String.new
  cast_type = ActiveRecord::Type::Serialized.new(cast_type, ActiveRecord::Coders::YAMLColumn.new("settings", Hash)) if settings["yaml"]
  type = encryption::EncryptedAttributeType.new(scheme: scheme, cast_type: cast_type, default: settings["default"])
  value = type.deserialize(payload)
  [value, type.serialize(value)]
end

answers = REQUEST["cases"].map do |item|
  ActiveSupport::Messages::Metadata.use_message_serializer_for_metadata = item["settings"]["envelope"] == "inline" if MODERN
  value, payload = send(item["kind"], item["settings"], item["payload"])
  { value: value, payload: payload }
end
puts JSON.generate(answers)

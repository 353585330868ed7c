export interface DefaultsOption {
  /** The version in the app's `config.load_defaults`, which picks every setting that is not given. Default 8.1. */
  readonly defaults?: number | `${number}`;
}

/** What `config.load_defaults` sets, by the names of the options. */
export function railsDefaults({ defaults = 8.1 }: DefaultsOption) {
  const version = Number(defaults);
  if (!(version >= 5 && version < 100)) throw new RangeError("defaults must be a Rails version from 5.0, such as 7.2");
  return {
    version,
    cipher: version >= 5.2 ? "aes-256-gcm" : "aes-256-cbc",
    metadata: version >= 6,
    keyDigest: version >= 7 ? "SHA256" : "SHA1",
    cookieSerializer: version >= 7 ? "json" : "marshal",
    serializer: version >= 7.1 ? "json_allow_marshal" : "marshal",
    envelope: version >= 7.1 ? "inline" : "legacy",
    columnKeyDigest: version >= 7.1 ? "SHA256" : "SHA1",
    escapesLineSeparators: version < 8.1,
    // These two follow Rails' own version, of which its defaults are the only sign.
    readsBothAlphabets: version >= 7.2,
    countsCookieName: version >= 8.1,
  } as const;
}

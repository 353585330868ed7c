import { type } from "arktype";
import { CodecFactory, chain, evolving, Json, javascriptTypes, validated } from "packrail";
import * as v from "valibot";
import { z } from "zod";
import { printTable, raceRatios } from "../harness.js";
import { countries } from "../real-data.js";

const keyword = (name) => () => type(name);
const ArkType = {
  object: type,
  string: keyword("string"),
  number: keyword("number"),
  boolean: keyword("boolean"),
  array: (item) => item.array(),
};

/** The schema of values that are shaped like the sample. */
function schemaOf(sample, library) {
  if (Array.isArray(sample)) return library.array(schemaOf(sample[0], library));
  if (typeof sample !== "object") return library[typeof sample]();
  const members = Object.entries(sample).map(([name, value]) => [name, schemaOf(value, library)]);
  return library.object(Object.fromEntries(members));
}

const short = ({
  name: { common, official },
  cca2,
  region,
  subregion,
  area,
  landlocked,
  capital,
  altSpellings,
  latlng,
}) => ({
  ...{ name: { common, official }, cca2, region, subregion, area, landlocked, capital, altSpellings, latlng },
});
const workloads = {
  "0.3 KB": countries().map(short),
  "2 KB": countries().map((country) => ({ ...short(country), translations: country.translations })),
};

const formats = { Json, CodecFactory: CodecFactory.build(javascriptTypes) };
const rows = Object.entries(workloads).flatMap(([size, records]) =>
  Object.entries({ Zod: z, Valibot: v, ArkType }).map(([name, library]) => {
    const schema = schemaOf(records[0], library);
    const versions = evolving(schema).to(schema, { up: (record) => record });
    const loadingAll = (coder) => {
      const payloads = records.map(coder.dump);
      return () => payloads.map(coder.load);
    };
    const ratioWith = (format) => raceRatios([validated(schema, format), chain(versions, format)].map(loadingAll))[1];
    return [size, name, ...Object.values(formats).map(ratioWith)];
  }),
);
printTable(
  "Loading the current version: evolving's time over that of validated",
  ["Record", "Schema", ...Object.keys(formats)],
  rows,
);

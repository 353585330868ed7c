import { Yaml } from "packrail";
import { parse, stringify } from "yaml";
import { compare } from "../harness.js";
import { plainWorkloads } from "../workloads.js";

compare("Yaml", plainWorkloads, [
  { name: "Yaml", dump: Yaml.dump, load: Yaml.load },
  { name: "yaml", dump: (value) => stringify(value), load: (text) => parse(text) },
]);

// Runs a script of ../ruby/ on a Ruby that is compiled to WebAssembly: node run.js <module.wasm> <script>
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { WASI } from "node:wasi";
import { RubyVM } from "@ruby/wasm-wasi";

const [binary, script] = process.argv.slice(2);
const module = await WebAssembly.compile(readFileSync(new URL(import.meta.resolve(binary))));
const preopens = { "/scripts": fileURLToPath(new URL("../ruby", import.meta.url)) };
const wasip1 = new WASI({ version: "preview1", preopens, env: { TZ: "UTC" } });
// The VM requires /bundle/setup as it starts, which puts Rails' gems on the load path.
const { vm } = await RubyVM.instantiateModule({ module, wasip1, args: ["ruby.wasm", "-W0", "-EUTF-8", "-e_=0"] });
try {
  vm.eval(`load "/scripts/${script}.rb"; $stdout.flush`);
} catch (error) {
  // Left uncaught, Ruby's message would be buried under the VM's source.
  console.error(error.message);
  process.exitCode = 1;
}

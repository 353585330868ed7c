import { evolving } from "packrail";
import { z } from "zod";

const first = evolving(z.object({ name: z.string() }));
const second = z.object({ first: z.string(), last: z.string() });

first.to(second, { up: ({ name }) => ({ first: name }) });
first.to(second, { up: ({ nme }) => ({ first: nme, last: "" }) });
first.to(second, { up: ({ name }) => ({ first: name, last: "" }), down: () => ({ name: 5 }) });

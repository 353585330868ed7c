// A small shop's coders, as they would stand in its own code.
import { chain, evolving, Json } from "packrail";
import { z } from "zod";

export const FirstCustomer = evolving(z.object({ id: z.number(), name: z.string() }));

export const Customer = FirstCustomer.to(z.object({ id: z.number(), first: z.string(), last: z.string() }), {
  up({ id, name }) {
    const [first, ...others] = name.split(" ");
    return { id, first, last: others.join(" ") };
  },
  down: ({ id, first, last }) => ({ id, name: last ? `${first} ${last}` : first }),
});

// It goes on writing version 1 until every process reads version 2.
export const customerCoder = chain(Customer.writing(1), Json);

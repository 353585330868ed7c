// An Express service that knows who is logged in to the Rails app beside it.
// npm install express, then: SECRET_KEY_BASE=… npx tsx examples/rails-session.ts
import express from "express";
import { missOnError } from "packrail";
import { RailsCookies } from "packrail/rails";

const { SECRET_KEY_BASE = "", SESSION_COOKIE = "_shop_session", RAILS_DEFAULTS = "8.0", PORT = "3001" } = process.env;

const cookies = new RailsCookies(SECRET_KEY_BASE, { defaults: Number(RAILS_DEFAULTS) });
// A forged, damaged or expired cookie loads as undefined, which is a visitor who is not logged in.
const sessions = missOnError(cookies.encrypted(SESSION_COOKIE));

/** The coder takes the value as it stands in the header. Cookie parsers unescape it, so none is used. */
function rawCookie(header: string, name: string): string | undefined {
  const pairs = header.split(";").map((pair) => pair.trim());
  return pairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
}

const app = express();

app.use((request, response, next) => {
  const cookie = rawCookie(request.headers.cookie ?? "", SESSION_COOKIE);
  const session = sessions.load(cookie ?? "") as { user_id?: number } | null | undefined;
  response.locals.userId = session?.user_id;
  next();
});

app.get("/me", (_, response) => {
  const { userId } = response.locals;
  if (userId === undefined || userId === null) response.status(401).json({ error: "Not logged in" });
  else response.json({ userId });
});

export const server = app.listen(Number(PORT), "127.0.0.1");

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { blocksIn, emptyProject } from "../support/snippets.js";
import * as sdk from "./hosts/telemetry.js";

class Reader extends sdk.MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

test("the guide's recipe for OpenTelemetry gives its SDK metrics and spans", async () => {
  const [reader, spans] = [new Reader(), new sdk.InMemorySpanExporter()];
  sdk.metrics.setGlobalMeterProvider(new sdk.MeterProvider({ readers: [reader] }));
  sdk.trace.setGlobalTracerProvider(
    new sdk.BasicTracerProvider({ spanProcessors: [new sdk.SimpleSpanProcessor(spans)] }),
  );
  const folder = join(projectRoot, "test/interop/hosts/generated/telemetry");
  emptyProject(folder);
  const [recipe] = blocksIn("docs/caching.md", "ts").filter((code) => code.startsWith("// telemetry.ts"));
  writeFileSync(join(folder, "telemetry.ts"), recipe);
  const cache = new Cache(new MemoryStore(), { onEvent: (await import(join(folder, "telemetry.ts"))).onEvent });

  for (const _ of [1, 2, 3]) await cache.fetch("k", () => 7);
  await cache.fetch("other", () => Promise.reject(new Error("down"))).catch(() => {});

  const { dataPoints } = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics[0];
  const counts = dataPoints.map(({ attributes, value }: any) => [attributes.outcome, value.count]);
  expect(Object.fromEntries(counts)).toEqual({ miss: 1, hit: 2, error: 1 });
  expect(
    spans.getFinishedSpans().map(({ name, attributes, status }) => [name, attributes.outcome, status.code]),
  ).toEqual([
    ["cache fetch", "miss", 0],
    ["cache fetch", "hit", 0],
    ["cache fetch", "hit", 0],
    ["cache fetch", "error", 2],
  ]);
});

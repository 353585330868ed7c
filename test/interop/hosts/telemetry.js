export { metrics, trace } from "@opentelemetry/api";
export { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
export { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";

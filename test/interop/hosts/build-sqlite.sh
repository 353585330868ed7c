#!/bin/sh
# Compiles better-sqlite3 against this Node's own headers, so that nothing is downloaded. Unoptimized, it takes seconds.
set -e
cd "$(dirname "$0")/node_modules/better-sqlite3"
[ -f build/Release/better_sqlite3.node ] && exit
prefix=$(node -p 'path.resolve(process.execPath, "../..")')
CFLAGS=-O0 CXXFLAGS=-O0 JOBS=max npm_config_nodedir="$prefix" npm run --silent build-release >build.log 2>&1 || {
  cat build.log
  exit 1
}

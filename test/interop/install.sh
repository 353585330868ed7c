#!/bin/sh
# Installs the libraries that the interop tests plug into, and today's Ruby and Rails.
set -e
cd "$(dirname "$0")"
for folder in hosts rubies; do
  npm install --prefix "$folder" --ignore-scripts --no-audit --no-fund --loglevel=error
done
npm run --silent --prefix hosts build-sqlite

#!/usr/bin/env node
import { runCli } from './run.ts';

runCli(process.argv, process.env).then((code) => {
  process.exitCode = code;
});

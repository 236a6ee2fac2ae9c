#!/usr/bin/env node
import { exitSoon } from '../util/exit.ts';
import { runCli } from './run.ts';

runCli(process.argv, process.env).then((code) => {
  process.exitCode = code;
  exitSoon();
});

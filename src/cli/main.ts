#!/usr/bin/env node
import { needsRelaunch, relaunch } from '../node/address-space.js';
import { run } from './run.js';

process.exitCode = await (needsRelaunch() ? relaunch() : run(process.argv.slice(2), process));

import { runAction } from './run.ts';

runAction(process.env);

import { exitSoon } from '../util/exit.ts';
import { runAction } from './run.ts';

runAction(process.env).then(exitSoon);

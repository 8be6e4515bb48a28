import { buildCommand } from './steps/command.mjs';
import { buildExtension } from './steps/extension.mjs';

buildExtension();
buildCommand();

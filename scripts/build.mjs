import { build } from './steps/bundle.mjs';

build();

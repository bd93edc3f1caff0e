import './use-newer-tools.js';
import '../e2e/reads-as-typed.test.js';

import './use-newer-tools.js';
import '../e2e/hmmer.test.js';

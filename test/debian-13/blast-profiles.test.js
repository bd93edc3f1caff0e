import './use-newer-tools.js';
import '../e2e/blast-profiles.test.js';

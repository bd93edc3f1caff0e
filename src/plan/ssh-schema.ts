import * as z from 'zod';
import { line, section } from './profile-values.js';

export const sshSchema = z.strictObject({ host: line, dir: line.optional() }, section);

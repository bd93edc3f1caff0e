import type {
  AnyAuthMethod,
  BaseAgent,
  ParsedKey,
  Prompt,
  SignCallback,
  SigningRequestOptions,
} from 'ssh2';
import { causeOf, RunError } from '../../errors.js';
import { indented } from '../../words.js';
import type { Identity } from './identities.js';
import { ssh2 } from './library.js';
import type { Hop } from './route.js';
import { type Ask, withoutControlCodes } from './terminal.js';

const MAX_PASSWORD_TRIES = 3;

/** Yields each attempt, and is told the methods that the server will take next. */
type Attempts<Result> = AsyncGenerator<AnyAuthMethod, Result, string[]>;

/** An ssh2 agent that holds one key. `onSigned` and `onError` tell how signing went. */
function agentFor(
  identity: Identity,
  key: ParsedKey,
  onSigned: () => void,
  onError: (cause: string) => void,
): BaseAgent {
  const agent = Object.create(ssh2().BaseAgent.prototype) as BaseAgent;
  return Object.assign(agent, {
    getIdentities(done: (error: undefined, keys: ParsedKey[]) => void) {
      done(undefined, [key]);
    },
    sign(_: ParsedKey, data: Buffer, options: SigningRequestOptions, done: SignCallback) {
      identity.sign(data, options).then(
        signature => {
          onSigned();
          done(undefined, signature);
        },
        (error: unknown) => {
          const cause = causeOf(error);
          onError(cause);
          done(new Error(cause));
        },
      );
    },
  });
}

/** One login's attempts: keys first, then whatever else the server wants, in any order. */
export class Authentication {
  /** Why each key did not suffice. */
  readonly #outcomes: string[] = [];

  constructor(
    private readonly hop: Hop,
    private readonly ask: Ask | undefined,
    private readonly fail: (error: unknown) => void,
  ) {}

  async *attempts(identities: () => Promise<Identity[]>): Attempts<never> {
    const username = this.hop.user;
    const keys = await identities();
    let interactiveTriesLeft = MAX_PASSWORD_TRIES;
    let passwordTriesLeft = MAX_PASSWORD_TRIES;
    let methods = yield { type: 'none', username };
    while (true) {
      if (methods.includes('publickey') && keys.length > 0) {
        const nextMethods = yield* this.#offerKey(keys.shift()!);
        methods = nextMethods ?? methods;
      } else if (methods.includes('keyboard-interactive') && interactiveTriesLeft > 0) {
        // It is worth repeating only if it asked something.
        const triesLeftIfAsked = interactiveTriesLeft - 1;
        interactiveTriesLeft = 0;
        methods = yield {
          type: 'keyboard-interactive',
          username,
          prompt: (title, instructions, _, prompts, finish) => {
            interactiveTriesLeft = triesLeftIfAsked;
            this.#askUser([title, instructions], prompts).then(finish, this.fail);
          },
        };
      } else if (methods.includes('password') && passwordTriesLeft > 0) {
        passwordTriesLeft--;
        const [password = ''] = await this.#askUser([], [{ prompt: 'Password: ' }]);
        methods = yield { type: 'password', username, password };
      } else {
        throw this.refusal(
          `refused the login; it accepts ${methods.join(', ')}`,
          'Check ssh.user and ssh.key in the profile, or your ssh config. ' +
            'If ssh itself logs in, for example with Kerberos, set ssh.client to "system".',
        );
      }
    }
  }

  refusal(what: string, fix: string): RunError {
    const { user, alias } = this.hop;
    const outcomes = indented(this.#outcomes.join('\n') || 'No key was offered.');
    return new RunError(`${user}@${alias} ${withoutControlCodes(what)}\n${outcomes}\n${fix}`);
  }

  /**
   * Every key is offered as an agent's, so that it is unlocked only once the server has shown
   * interest in it.
   */
  async *#offerKey(identity: Identity): Attempts<string[] | undefined> {
    const username = this.hop.user;
    let signed = false;
    let outcome = 'not accepted';
    function onSigned(): void {
      signed = true;
      outcome = 'accepted, but the server requires another step';
    }
    function onError(cause: string): void {
      outcome = cause;
    }
    try {
      const key = await identity.publicKey();
      const agent = agentFor(identity, key, onSigned, onError);
      yield { type: 'agent', username, agent };
    } catch (error) {
      outcome = causeOf(error);
    }
    this.#outcomes.push(`${identity.name}: ${outcome}`);
    if (!signed) return undefined;
    // After an agent's key, ssh2 does not pass on which second factor the server wants. An empty
    // attempt asks again.
    return yield { type: 'none', username };
  }

  async #askUser(heading: string[], prompts: Prompt[]): Promise<string[]> {
    const { ask, hop } = this;
    if (!ask) {
      const question = prompts[0]?.prompt.trim();
      throw this.refusal(
        `asks "${question}", and there is no terminal to answer on`,
        'Run this command on a terminal, without BatchMode, ' +
          'or use a key that needs no further answer.',
      );
    }
    const answers: string[] = [];
    for (const { prompt, echo } of prompts) {
      const lines = answers.length === 0 ? heading.filter(Boolean) : [];
      lines.push(`(${hop.user}@${hop.alias}) ${prompt}`);
      const answer = await ask(lines.join('\n'), echo ? 'shown' : 'hidden');
      answers.push(answer);
    }
    return answers;
  }
}

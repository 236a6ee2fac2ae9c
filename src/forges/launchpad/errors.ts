import { ServiceError, UsageError } from '../../core/errors.ts';
import { ReadOnlyError } from '../../core/forge.ts';
import { clip, oneLine } from '../../safety/text.ts';
import { ForgeError } from '../shared/errors.ts';

interface SentRequest {
  url: URL;
  writes: boolean;
  signed: boolean;
}

/** The refusal in one line: the cause, then the fix. */
export async function explain(response: Response, { url, writes, signed }: SentRequest): Promise<Error> {
  const { status } = response;
  const said = `${status} ${await complaint(response)}`.trim();
  const answered = `Launchpad answered ${writes ? 'POST' : 'GET'} ${url.pathname} with ${said}.`;

  if (status >= 500) return new ForgeError(`${answered} Try again later.`, status);
  // Launchpad says 401 both to a token that it does not know and to one that may not do this.
  const refused = status === 401 || status === 403;
  if (refused && writes) {
    return new ReadOnlyError(
      `The Launchpad credentials may not post here (${said}). Authorise a token that may change data.`,
    );
  }
  if (refused && signed) {
    return new UsageError(
      `${answered} The token in LP_CREDENTIALS_FILE has expired, or may not see this. Authorise a new one.`,
    );
  }
  if (refused || status === 404) {
    const access = signed ? 'that the account may see it' : 'if it is private, set LP_CREDENTIALS_FILE';
    return new UsageError(`${answered} Check the address, and ${access}.`);
  }
  return new ServiceError(answered);
}

/** An error's first line is its message, and a traceback may follow. An HTML page says nothing of use. */
async function complaint(response: Response): Promise<string> {
  const [first = ''] = (await response.text()).trim().split('\n');
  return first.startsWith('<') ? '' : clip(oneLine(first), 200).replace(/\.$/, '');
}

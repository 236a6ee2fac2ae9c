import type { Usage } from '../core/report.ts';
import type { Endpoint } from './endpoint.ts';
import type { AdapterReply } from './protocols/protocol.ts';

/** In US dollars, by the price list that is bundled. Nothing for a model or a host that the list does not have. */
export async function costOf(
  { priceList, aws, model: requested }: Endpoint,
  usage: Usage,
  { model: answered, cacheWriteTokens = 0 }: Pick<AdapterReply, 'model' | 'cacheWriteTokens'> = {},
): Promise<number | undefined> {
  if (!priceList || usage.inputTokens === 0) return undefined;
  // Bedrock's price depends on the inference profile, which its answer does not name.
  const model = (!aws && answered) || requested;
  const { calcPrice } = await import('@pydantic/genai-prices');
  const tokens = {
    input_tokens: usage.inputTokens,
    cache_read_tokens: usage.cachedTokens,
    cache_write_tokens: cacheWriteTokens,
    output_tokens: usage.outputTokens,
  };
  try {
    const price = calcPrice(tokens, model, { providerId: priceList });
    // The list matches names by prefix, and would give an unlisted "flash-lite" the price of "flash".
    return price && baseName(price.model.id) === baseName(model) ? price.total_price : undefined;
  } catch {
    // Counts that do not add up lose the price, not the answer.
    return undefined;
  }
}

/** A model's name without its date, and without Bedrock's prefix and version. */
const baseName = (model: string): string =>
  model.replace(/^(?:[a-z-]+\.)?anthropic\.|(?:[-@]\d{4}-?\d\d-?\d\d)?(?:-v\d(?::\d)?)?$/g, '');

import type { Usage } from '../core/report.ts';

/** In US dollars, by the price list that is bundled. Nothing where the price is not known for certain. */
export async function costOf(
  priceList: string | undefined,
  model: string,
  usage: Usage,
  cacheWriteTokens = 0,
): Promise<number | undefined> {
  if (!priceList || usage.inputTokens === 0) return undefined;
  const { calcPrice } = await import('@pydantic/genai-prices');
  const tokens = {
    input_tokens: usage.inputTokens,
    cache_read_tokens: usage.cachedTokens,
    cache_write_tokens: cacheWriteTokens,
    output_tokens: usage.outputTokens,
  };
  try {
    const price = calcPrice(tokens, model, { providerId: priceList });
    // The list matches names by prefix, and would sell an unlisted "flash-lite" at the price of "flash".
    return price && undated(price.model.id) === undated(model) ? price.total_price : undefined;
  } catch {
    // Counts that do not add up lose the price, not the answer.
    return undefined;
  }
}

const undated = (model: string): string => model.replace(/-\d{4}-?\d\d-?\d\d$/, '');

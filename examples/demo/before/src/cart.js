import { priceOf } from './prices.js';

export function subtotal(cart) {
  return cart.items.reduce((sum, { item, count }) => sum + priceOf(item) * count, 0);
}

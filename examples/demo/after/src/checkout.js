import { subtotal } from './cart.js';
import { discountFor } from './prices.js';

export async function checkout(cart, card, gateway) {
  const discount = discountFor(cart.coupon);
  const amount = Math.round(subtotal(cart) * (1 - discount / 100));
  const receipt = await gateway.charge(card, amount);
  return { amount, receipt };
}

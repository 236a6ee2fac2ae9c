import { subtotal } from './cart.js';

export async function checkout(cart, card, gateway) {
  const amount = subtotal(cart);
  const receipt = await gateway.charge(card, amount);
  return { amount, receipt };
}

const PRICES = { mug: 1200, poster: 1850, sticker: 250 };
const COUPONS = { WELCOME: 0.1, STAFF: 0.3 };

export function priceOf(item) {
  if (!Object.hasOwn(PRICES, item)) throw new Error(`Unknown item: ${item}`);
  return PRICES[item];
}

export function discountFor(coupon) {
  return Object.hasOwn(COUPONS, coupon) ? COUPONS[coupon] : 0;
}

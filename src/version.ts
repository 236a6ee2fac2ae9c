/** A test keeps this equal to the version in package.json, which would otherwise be bundled whole. */
export const VERSION = '0.2.0';

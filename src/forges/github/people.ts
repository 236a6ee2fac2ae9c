export const isBot = (user: { login: string; type?: string } | null): boolean =>
  user?.type === 'Bot' || Boolean(user?.login.endsWith('[bot]'));

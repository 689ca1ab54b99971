/** Reads an environment variable when it is first needed, so that importing the app needs none. */
export function env(name: string): () => string {
  return () => {
    const value = process.env[name];
    if (!value) throw new Error(`Set the environment variable ${name}.`);
    return value;
  };
}

import { DeleteItemCommand, PutItemCommand, UpdateItemCommand } from '@aws-sdk/client-dynamodb';
import { fromItem, toItem, VERSION } from './record.ts';
import type { Item, Table } from './table.ts';

/** An attempt's place in one count. */
export interface Place {
  readonly Key: Item;
  readonly endsAt: number;
}

const number = (value: number) => ({ N: String(value) });

/** Counts that last for a window. Each write is conditional, so no number of callers at once passes a limit. */
export function counts(table: Table, windowSeconds: number) {
  const update = (Key: Item, change: string, condition: string, values: Item) =>
    table.send(
      new UpdateItemCommand({
        TableName: table.name,
        Key,
        UpdateExpression: `ADD attempts ${change}`,
        ConditionExpression: `#version = :version AND ${condition}`,
        ExpressionAttributeNames: { '#version': 'version' },
        ExpressionAttributeValues: { ':version': number(VERSION), ...values },
        ReturnValues: 'ALL_NEW',
      }),
    );

  /** The count remembers each `mark` that has entered it. */
  async function enter(
    pk: string,
    limit: number,
    mark?: string,
  ): Promise<Place & { readonly isFull?: true }> {
    const Key = { pk: { S: pk } };
    const marks = mark === undefined ? undefined : { SS: [mark] };
    for (let round = 0; round < 10; round++) {
      const now = Date.now();
      const values = {
        ':one': number(1),
        ':now': number(now),
        ':limit': number(limit),
        ...(marks && { ':marks': marks }),
      };
      const joined = await update(
        Key,
        marks ? ':one, marks :marks' : ':one',
        'endsAt > :now AND attempts < :limit',
        values,
      );
      if (joined) return { Key, endsAt: Number(joined.Attributes?.endsAt?.N) };

      const item = await table.get(Key);
      const count =
        item &&
        fromItem<{ attempts: number; endsAt: number }>(item, {
          attempts: 'number',
          endsAt: 'number',
        });
      if (count && count.endsAt > now) {
        if (count.attempts >= limit) return { Key, endsAt: count.endsAt, isFull: true };
        continue;
      }
      const endsAt = now + Math.ceil(windowSeconds * 1000);
      const first = new PutItemCommand({
        TableName: table.name,
        Item: {
          ...toItem({ attempts: 1, endsAt, ttl: Math.ceil(endsAt / 1000) }),
          ...(marks && { marks }),
          ...Key,
        },
        ConditionExpression: 'attribute_not_exists(pk) OR endsAt <= :now',
        ExpressionAttributeValues: { ':now': number(now) },
      });
      if (await table.send(first)) return { Key, endsAt };
    }
    throw new Error('A count of logins had changed each time that it was read.');
  }

  /** Only from the window that it joined. */
  const leave = ({ Key, endsAt }: Place) =>
    update(Key, ':less', 'endsAt = :endsAt AND attempts > :none', {
      ':less': number(-1),
      ':endsAt': number(endsAt),
      ':none': number(0),
    });

  /** Deletes a count that only this mark has entered, and says whether it did. */
  async function clear({ Key }: Place, mark: string): Promise<boolean> {
    const command = new DeleteItemCommand({
      TableName: table.name,
      Key,
      ConditionExpression: 'size(marks) = :one AND contains(marks, :mark)',
      ExpressionAttributeValues: { ':one': number(1), ':mark': { S: mark } },
    });
    return (await table.send(command)) !== undefined;
  }

  return { enter, leave, clear };
}

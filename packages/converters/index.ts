export { bytes, form, json, text } from './basic.ts';
export { converter } from './converter.ts';
export { file, type UploadedFile } from './file.ts';
export { multipart } from './multipart.ts';
export { xml } from './xml.ts';

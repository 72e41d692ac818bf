// @ts-check
// Compiles a file, follows a job, asks for liveness, and pipelines a loop for a core of its own.
// It needs only the .proto files: node tour.mjs PROTO_FOLDER [HOST:PORT]
import grpc from '@grpc/grpc-js';
import protoLoader from '@grpc/proto-loader';

const SOURCE = `void scale(long n, double *restrict y, const double *restrict x, double a) {
  for (long i = 0; i < n; i++) y[i] = (a * x[i] + 1) * x[i];
}
`;

const CORE = `version: 1
extends: sifive-u74
instructions:
  float-fma-64: {latency: 12}
`;

const [protoFolder, address = '127.0.0.1:7400'] = process.argv.slice(2);
if (!protoFolder) {
  console.error('usage: node tour.mjs PROTO_FOLDER [HOST:PORT], where the folder holds weft/v1/*.proto');
  process.exit(1);
}
const definitions = protoLoader.loadSync(['weft/v1/gateway.proto', 'weft/v1/stages.proto'], {
  includeDirs: [protoFolder],
  enums: String,
  arrays: true,
});
const api = /** @type {any} */ (grpc.loadPackageDefinition(definitions)).weft.v1;
const headers = new grpc.Metadata();
if (process.env.WEFT_TOKEN) {
  headers.set('authorization', `Bearer ${process.env.WEFT_TOKEN}`);
}

/**
 * @param {string} service
 * @returns {any} a client that takes responses of any size
 */
function connect(service) {
  return new api[service](address, grpc.credentials.createInsecure(), {'grpc.max_receive_message_length': -1});
}

/**
 * @param {any} client
 * @param {string} method
 * @param {object} request
 * @returns {Promise<any>} the response
 */
function call(client, method, request) {
  return new Promise((resolve, reject) =>
    client[method](request, headers, (/** @type {Error?} */ error, /** @type {object} */ response) =>
      error ? reject(error) : resolve(response)));
}

const clients = ['GatewayService', 'JobService', 'ParserService', 'DataflowService'].map(connect);
const [gateway, jobs, parser, dataflow] = clients;
const source = {name: 'scale.c', files: [{path: 'scale.c', content: Buffer.from(SOURCE)}]};
const request = {source, options: {level: 'OPTIMIZATION_LEVEL_O2'}, output: {fileName: 'scale.c'}};

const compiled = await call(gateway, 'Compile', {...request, profileName: 'x86-64'});
console.log(`compiled: ${compiled.outcome}, ${compiled.assembly.length} bytes`);

const {job} = await call(jobs, 'SubmitJob', {compile: {...request, profileName: 'cortex-a55'}});
for await (const news of jobs.WatchJob({id: job.id}, headers)) {
  console.log(`job: ${news.job.state}`);
}

const {profiles} = await call(gateway, 'ListProfiles', {});
const {units} = await call(parser, 'Parse', {source, settings: {profile: profiles[0]}});
const {functions} = await call(dataflow, 'Analyze', {units});
for (const block of functions[0].blocks) {
  if (block.loopDepth > 0) {
    console.log(`live in the loop: ${[...new Set(block.liveOut.variables)].sort().join(' ')}`);
  }
}

const profileFile = {name: 'slow-fma.yaml', content: Buffer.from(CORE)};
const {remarks} = await call(gateway, 'Compile', {...request, profileFile, remarks: true});
for (const remark of remarks) {
  if (remark.pass === 'modulo-sched') {
    console.log(`${remark.file}:${remark.line}: ${remark.message}`);
  }
}
clients.forEach((client) => client.close());

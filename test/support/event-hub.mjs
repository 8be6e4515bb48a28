// A stand-in for an Event Hub: an AMQP 1.0 listener that checks the shared access signature and the
// size limit, and appends each event's body to a file. Usage: PORT KEY FILE [PEM]
// With PEM it speaks TLS, and takes the token that scripted_azure.py gives a hub's sender.
import { createHmac } from 'node:crypto';
import fs from 'node:fs';

import rhea from 'rhea';

const [port, key, file, pemFile] = process.argv.slice(2);
/** The Basic tier's. */
const MAX_BYTES = 256 * 1024;
const ENTRA_TOKEN = 'writer@https://eventhubs.azure.net//.default';
const BATCH_FORMAT = 0x80013700;

function isSigned(token) {
  const fields = Object.fromEntries(
    token
      .replace('SharedAccessSignature ', '')
      .split('&')
      .map(pair => pair.split('='))
  );
  const signature = createHmac('sha256', key).update(`${fields.sr}\n${fields.se}`).digest('base64');
  return decodeURIComponent(fields.sig) === signature && fields.se > Date.now() / 1000;
}

const container = rhea.create_container({
  receiver_options: { max_message_size: MAX_BYTES, autoaccept: false }
});
container.on('receiver_open', ({ receiver }) => receiver.set_target(receiver.target));
container.on('sender_open', ({ sender }) => sender.set_source(sender.source));
container.on('message', ({ receiver, connection, delivery, message, format }) => {
  if (receiver.target.address === '$cbs') {
    connection.isAuthorized = pemFile ? message.body === ENTRA_TOKEN : isSigned(message.body);
    delivery.accept();
    connection
      .find_sender(sender => sender.source.address === '$cbs')
      .send({
        correlation_id: message.message_id,
        application_properties: connection.isAuthorized
          ? { 'status-code': 202 }
          : {
              'status-code': 401,
              'status-description': 'InvalidSignature: The token has an invalid signature.'
            }
      });
  } else if (!connection.isAuthorized || format !== BATCH_FORMAT || message.length > MAX_BYTES) {
    delivery.reject({
      condition: 'amqp:not-allowed',
      description: 'Not a batch that a hub takes.'
    });
  } else {
    const { content, multiple } = rhea.message.decode(message).body;
    const bodies = (multiple ? content : [content]).map(
      each => rhea.message.decode(each).body.content
    );
    fs.appendFileSync(file, bodies.map(body => `${body}\n`).join(''));
    delivery.accept();
  }
});
container.on('disconnected', () => undefined);
const pem = pemFile && fs.readFileSync(pemFile);
container
  .listen({
    host: '127.0.0.1',
    port: Number(port),
    ...(pem && { transport: 'tls', key: pem, cert: pem })
  })
  .on('listening', () => console.log('listens'));

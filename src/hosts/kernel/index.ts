/** The engine: the core as it runs beside a kernel or a script, in QuickJS. */

import { GatewayClient } from '../../gateway/client';
import { Engine } from './engine';
import { connect, files, reportFault, send, transport } from './sidecar';

let engine: Engine | undefined;

// The engine starts timers, so it is made only once `connect` has defined them.
connect(message => {
  engine ??= new Engine({ gateway: new GatewayClient(transport), files, send, reportFault });
  void engine.receive(message);
});

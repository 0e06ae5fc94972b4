//! What odd clients and broken messages do to the server.

use schemeflow_tests::Client;
use serde_json::{Value, json};

#[test]
fn shutdown_takes_any_parameters_and_exit_needs_no_end_of_input() {
    for params in [Value::Null, json!({}), json!([])] {
        let mut client = Client::start();
        assert_eq!(client.request("shutdown", params.clone()), Value::Null);
        client.notify("exit", params);
        assert_eq!(client.exit_status(), Some(0));
    }
}

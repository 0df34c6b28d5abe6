import pytest
import trustme


@pytest.fixture
def pems(tmp_path):
    ca, strangers = trustme.CA(), trustme.CA()
    blobs = {"ca": ca.cert_pem, "other_ca": strangers.cert_pem}
    for name, issuer, host in [
        ("server", ca, "127.0.0.1"),
        ("user", ca, "u"),
        ("other", strangers, "o"),
    ]:
        issued = issuer.issue_cert(host)
        blobs |= {name: issued.cert_chain_pems[0], f"{name}_key": issued.private_key_pem}
    for name, blob in blobs.items():
        blob.write_to_path(tmp_path / name)
    return {name: tmp_path / name for name in blobs}

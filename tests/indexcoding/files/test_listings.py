"""A listing writes a scheme out, and independent code finds its sizes and its load there."""

import gzip
import json
from fractions import Fraction as F
from pathlib import Path

import pytest
from described import SYSTEMS, saved
from listing_checker import check_listing

import indexcoding as ic
from indexcoding import check
from indexcoding.files import listings
from indexcoding.files.api import load_storage_scheme
from solvers.problems.sizes import as_point

from helpers import DATA, verdicts

pytestmark = pytest.mark.usefixtures("cli")


def assert_lists(scheme, listing):
    system, keys = scheme.system, scheme.system.description()
    sizes, loads = check_listing(listing, keys["files"], keys["users"], keys.get("senders"))
    assert list(listing) == ["format", "version", "demands", "layers"]
    assert list(listing["layers"][0]) == ["share", "field", "pieces", "stores", "transmissions"]
    assert sorted(map(system.demand_of, listing["demands"])) == sorted(system.demands)
    at = dict(zip(system.parameters, as_point(scheme.storage), strict=True))
    assert list(sizes) == list(system.stores)
    assert all(sizes[name] <= at.get(size, size) for name, size in system.stores.items())
    mean = F(sum(loads.values()), len(loads))
    assert scheme.load == (mean if system.is_average else max(loads.values()))


@pytest.mark.parametrize(
    "source",
    [
        saved("relay"),
        *(
            pytest.param(path, marks=pytest.mark.long)
            for path in [
                *map(saved, ["unequal", "twins", "average"]),
                DATA / "scheme-caching-v1.json",
            ]
        ),
    ],
    ids=lambda path: path.name,
)
def test_a_listing_has_the_scheme(source):
    ic.write_listing(source, "listing.json")
    assert_lists(load_storage_scheme(source), json.loads(Path("listing.json").read_text()))


@pytest.mark.long
def test_a_server_sends_what_the_users_would():
    scheme = ic.caching(2, 3, "4/3", d2d=True, scheme="jcm", only="codes").scheme
    served = ic.StorageScheme.of(
        scheme.system.changed(senders=None, load="average"), scheme.storage, scheme.layers
    )
    for own in (scheme, served):
        ic.write_listing(own, "listing.json.gz")
        assert_lists(own, json.loads(gzip.decompress(Path("listing.json.gz").read_bytes())))
        assert ic.simulate(own, data=999).intact


def test_the_saved_listing_is_still_written_and_a_false_one_is_noticed():
    ic.write_listing(saved("overlap"), "listing.json")
    listing = json.loads((DATA / "listing-v1.json").read_text())
    assert json.loads(Path("listing.json").read_text()) == listing
    assert_lists(load_storage_scheme(saved("overlap")), listing)
    listing["layers"][0]["transmissions"][listing["demands"].index("A,A,B")].pop()
    with pytest.raises(AssertionError, match="cannot decode"):
        check_listing(listing, 2, SYSTEMS["overlap"][0]["users"])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (saved("cycles"), "simulate --trace"),
        (saved("surface"), "schemes. Name one"),
        (DATA / "census-all-v1", "no storage scheme"),
        (7, "no storage scheme"),
    ],
)
def test_what_has_no_listing_is_refused(source, cause):
    with pytest.raises(ic.InputError, match=cause):
        ic.write_listing(source, "listing.json")
    assert not Path("listing.json").exists()


def test_the_size_is_checked_before_writing(monkeypatch):
    monkeypatch.setattr(listings, "MAX_LISTING_TERMS", 10)
    with pytest.raises(ic.LimitError, match="terms in the listing"):
        ic.write_listing(saved("twins"), "listing.json")
    assert not Path("listing.json").exists()


def test_a_listing_claims_nothing(cli, capsys):
    cli("verify", DATA / "listing-v1.json").assert_refused("This is a listing")
    assert check.main([str(DATA / "listing-v1.json")]) == 1
    ic.save(load_storage_scheme(saved("relay")), "scheme.json")
    ic.write_listing("scheme.json", "listing.json")
    assert (verdicts("."), ic.verify(".").unchecked) == ((True, True), ("listing.json",))

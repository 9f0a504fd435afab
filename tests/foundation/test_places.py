import pytest

from sojourn.foundation.compilable import Compilable, NotCompilable, entry_point, permanent
from sojourn.foundation.compiler import compile_object


@permanent
class Till(Compilable):
    takings: list[float]

    def __init__(self):
        self.takings = []


@permanent
class Premises(Compilable):
    front: Till
    back: Till


class Shop(Premises):
    same_takings: list[float]

    def __init__(self, front, back):
        self.front, self.back, self.same_takings = front, back, front.takings

    @entry_point
    def sell(self) -> int:
        self.front.takings.append(1.0)
        self.back.takings.append(2.0)
        return len(self.same_takings)


class CarelessShop(Shop):
    @entry_point
    def swap(self) -> None:
        self.front.takings = self.same_takings


def test_one_instance_and_two_are_different_programs():
    till = Till()
    one, two = Shop(till, till), Shop(Till(), Till())
    for shop in (one, two):
        compile_object(shop)
    assert (one.sell(), list(one.front.takings), list(one.back.takings)) == (2, [1, 2], [1, 2])
    assert (two.sell(), list(two.front.takings), list(two.back.takings)) == (1, [1], [2])


def test_breaking_the_promise_is_an_error():
    till = Till()
    with pytest.raises(NotCompilable, match="takings can be changed, but not replaced"):
        compile_object(CarelessShop(till, till))
    shop = Shop(till, till)
    compile_object(shop)
    with pytest.raises(NotCompilable, match="takings can be changed, but not replaced"):
        till.takings = [5.0]
    with pytest.raises(NotCompilable, match="second Till"):
        shop.back = Till()

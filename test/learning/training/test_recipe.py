from support.recipes import recipe


def test_a_recipe_is_written_as_existing_checkpoints_store_it():
    assert repr(recipe("fused")) == (
        "Recipe(kind='fused', steps=0, examples=2, size=48, seed=0, held_out=0.1, data=None, "
        "start='scratch', lstm='both', loss='paper')"
    )

using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Studies;

namespace HydroDsl.Tests.Studies;

/// <summary>A study method is declared in four places, which must agree: its enum, its traits, the registry and the schema.</summary>
public sealed class StudyRegistryTests
{
    private static readonly StudyMethod[] Methods = Enum.GetValues<StudyMethod>();

    [Fact]
    public void Every_method_is_registered_with_the_type_of_its_name() =>
        Assert.All(Methods, method => Assert.Equal($"{method}Study", StudyRegistry.Find(method).Method.DeclaringType!.Name));

    [Fact]
    public void Every_method_has_traits_in_the_order_of_the_enum() =>
        Assert.Equal(Methods, MethodTraits.All.Select(traits => traits.Method));

    [Fact]
    public void The_methods_are_the_variants_of_the_schemas_study()
    {
        IEnumerable<string> names = Methods.Select(method => MethodTraits.Of(method).Name);

        Assert.Equal(names.Order(), Kinds.Study.Variants.Select(variant => variant.Name).Order());
    }

    [Fact]
    public void A_method_that_the_runtime_lacks_is_refused_as_bad_data() =>
        Assert.Throws<InvalidDataException>(() => StudyRegistry.Find((StudyMethod)Methods.Length));
}

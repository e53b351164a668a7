using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Services;

namespace HydroDsl.Tests.Editor;

/// <summary>
/// What every kind must have. A new kind is covered by these tests, and by the editor's services, once it is in the schema.
/// </summary>
public sealed class SchemaTests
{
    [Fact]
    public void Every_declared_kind_is_listed_once()
    {
        var properties = typeof(Kinds).GetProperties().Where(property => property.PropertyType == typeof(KindSpec));
        IEnumerable<string> declared = properties.Select(property => ((KindSpec)property.GetValue(null)!).Name);

        Assert.Equal(declared.Order(), Kinds.All.Select(kind => kind.Name).Order());
        Assert.Distinct(declared);
    }

    [Fact]
    public void Every_kind_and_attribute_has_help_and_an_example()
    {
        IEnumerable<AttributeSpec> attributes = Kinds.All.SelectMany(kind => kind.Attributes);

        Assert.DoesNotContain(Kinds.All, kind => kind.Help is "" || kind.Example is "");
        Assert.DoesNotContain(attributes, attribute => attribute.Help is "" || attribute.Example is "");
    }

    [Fact]
    public void Every_kind_and_variant_that_the_schema_names_exists()
    {
        static IEnumerable<string> VariantsOf(KindSpec kind) => kind.Variants.Select(variant => variant.Name);

        foreach (KindSpec kind in Kinds.All)
        {
            var references = kind.Attributes.Where(attribute => attribute.Shape is Shape.Reference or Shape.References);
            string[] namedKinds = [.. kind.Parents, .. references.SelectMany(attribute => attribute.Choices)];
            Assert.DoesNotContain(namedKinds, name => Kinds.Find(name) is null);

            string[] namedVariants = [.. kind.ContentVariants, .. kind.Attributes.SelectMany(attribute => attribute.Variants)];
            Assert.Empty(namedVariants.Except(VariantsOf(kind)));
            Assert.Empty(kind.ParentVariants.Except(kind.Parents.SelectMany(parent => VariantsOf(Kinds.Find(parent)!))));
        }
    }

    [Fact]
    public void The_editor_offers_and_explains_every_attribute_and_variable() =>
        Samples.OnOneThread(() =>
        {
            foreach (KindSpec kind in Kinds.All)
            {
                string head = kind.Naming == Naming.Required ? $"{kind.Name} X" : kind.Name;
                var inBlock = new Marked(Docs.Manual.InItsPlace(kind, $"{head} {{ | }}"));
                List<Completion> offers = new Completions(inBlock.Cursor, default).List();
                void AssertOffered(string name, string help) =>
                    Assert.StartsWith(help, offers.Find(offer => offer.Label == name)?.Help, StringComparison.Ordinal);

                Assert.All(kind.Attributes, attribute => AssertOffered(attribute.Name, attribute.Help));
                Assert.All(kind.Variables, variable => AssertOffered(variable.Name, variable.Help));

                var onKind = new Marked(Docs.Manual.InItsPlace(kind, $"|{head} {{}}"));
                Assert.StartsWith(kind.Help, Hovers.At(onKind.Document, onKind.Offset, default)?.Markdown, StringComparison.Ordinal);
            }
        });
}

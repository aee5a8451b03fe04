// The search takes a leading dash for "without", so an option such as --resume would find nothing.
document.querySelector(".md-search__input")?.addEventListener("input", ({ target }) => {
  const words = target.value.replace(/(^|\s)--(?=\w)/g, "$1");
  if (words !== target.value) target.value = words;
});
